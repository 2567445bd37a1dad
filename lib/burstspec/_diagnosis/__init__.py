"""What is wrong with a record: `symptoms` measures, `findings` judges, and `plot` shows."""
