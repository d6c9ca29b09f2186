"""Roads as rows: which column says what, in edge tables and in the attributes of lines."""
