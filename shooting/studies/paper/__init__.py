"""The paper's published tables, and the stored runs that reproduce them."""
