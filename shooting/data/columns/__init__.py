"""What a single column is: its role, its codes, its centre and spread."""
