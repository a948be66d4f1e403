"""From-to charts and matrices."""
