"""The sections under the network on the Explore page."""
