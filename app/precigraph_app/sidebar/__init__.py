"""The sidebar: data, preparation, model, prior knowledge and solver."""
