"""What is known after a fit, as plain values, and what follows from them."""
