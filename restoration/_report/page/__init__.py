"""The HTML report, and the cards that notebooks show."""
