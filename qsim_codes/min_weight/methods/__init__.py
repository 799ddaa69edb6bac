"""The methods that raise a lower bound or find a witness. Each predicts the cost of its next step."""
