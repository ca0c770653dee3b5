// See `Frame::headroom`.
override HEADROOM: u32 = 1u;
