//! Full Maxwell equations in the frequency domain, stable from 0 Hz.
