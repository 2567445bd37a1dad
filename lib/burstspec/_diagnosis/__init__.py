"""What is wrong with a record: `symptoms` measures, `findings` judges, `result` gathers."""
