"""The Data page: uploads, the preview and the model."""
