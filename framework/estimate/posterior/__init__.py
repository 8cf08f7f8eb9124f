"""From a log density to its mode, curvature and draws. Only `density` knows of models."""
