"""Charts of results. Each result becomes a `Scene`, which is drawn as a picture or as a page."""
