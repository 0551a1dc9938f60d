"""Zhang and Chen (2024), Spatiotemporal patterns of a delayed diffusive prey-predator model with
prey-taxis."""
