"""The tables and pictures of the manual, with a module for each page."""
