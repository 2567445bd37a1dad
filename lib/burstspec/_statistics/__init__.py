"""What is measured on the bursts before any spectrum: weights, moments and sums over pairs."""
