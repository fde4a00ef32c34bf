"""Energy and reserves, with variable flows of water."""
