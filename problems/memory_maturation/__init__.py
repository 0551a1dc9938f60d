"""Sun, Hao and Cao (2024), Dynamics analysis of a diffusive prey-taxis system with memory and maturation
delays."""
