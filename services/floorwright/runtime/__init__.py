"""What every service is made of: plugin host, worker pool, checked search and gRPC plumbing."""
