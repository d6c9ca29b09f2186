"""Archives, encodings, tables and vector layers, whatever they hold."""
