"""The one conversion of users' data: any container and type in, floats with NaN for gaps out."""
