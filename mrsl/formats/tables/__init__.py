"""Spreadsheets, CSV and GeoJSON as people save them, and as they want them back."""
