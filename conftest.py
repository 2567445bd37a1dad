def pytest_collectstart(collector):
    """nbval compares the text form of each output; these are the same content in other forms."""
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("text/html", "application/vnd.burstspec.summary+json")
