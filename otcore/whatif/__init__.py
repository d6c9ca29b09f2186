"""What-if questions: edits, new roads, limits in trips, and how sure an answer is."""
