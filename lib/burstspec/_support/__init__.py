"""What every layer needs: checks, memory, threads, atomic writes, error stacks, tables, style."""
