"""Encoding circuits, for qubits and for qudits."""
