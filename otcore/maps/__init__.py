"""What a map shows (`views`), in terms that the screen (`browser`) and a printed figure share."""
