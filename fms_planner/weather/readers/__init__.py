"""One module for each kind of weather file; `files` picks among them."""
