"""What every room needs: arrays, checks of arguments, and summaries."""
