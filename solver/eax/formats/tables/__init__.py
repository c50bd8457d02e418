"""Tables as people and spreadsheets save them: points, matrices and lists of roads."""
