"""Tables of coordinates, as people and spreadsheets save them."""
