"""What the public functions return, with its tables, files and plots."""
