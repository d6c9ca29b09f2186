"""Not losing work: undo and redo, and what the server keeps across a reload."""
