"""What a topic and a recording share: from a message to samples, and on to their estimators."""
