"""What a map shows (`views`), in terms that the screen (`deck`) and a printed figure share."""
