"""What the Check view shows: its subject, the user's tolerances, and what was found."""
