"""From positions to rates: optical and radio gains, blockage, SINR and modulation."""
