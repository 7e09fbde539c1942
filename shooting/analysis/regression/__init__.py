"""What the fits' coefficients, residuals and predictions mean."""
