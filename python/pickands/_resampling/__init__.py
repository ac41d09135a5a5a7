"""What tests and intervals share: the model that they draw from, and the p-value."""
