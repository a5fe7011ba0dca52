"""The reliability block diagram (RBD) engines, which give PFDavg and PFH by formula."""
