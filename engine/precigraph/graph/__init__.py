"""The estimate as a graph: modularity, communities, centrality and layout."""
