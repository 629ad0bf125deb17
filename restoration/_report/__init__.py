"""Plans as words, tables, GeoJSON, figures and a page."""
