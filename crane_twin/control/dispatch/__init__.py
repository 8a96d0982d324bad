"""What each crane should do next: task intake, queue, journal, forecast and orders."""
