"""No chip knowledge: what plays a schedule on each kind of board, and the pixel kernels."""
