"""Drawings as inline SVG, for the reports and the control room alike. Their colours are in static/base.css."""
