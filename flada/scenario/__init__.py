"""What is where: sites, users, their demand and movement, and the random streams behind them."""
