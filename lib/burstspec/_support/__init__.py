"""What every layer needs: argument checks, memory, threads, atomic writes, and error stacks."""
