"""What a method returns, and the labelled result that users see."""
