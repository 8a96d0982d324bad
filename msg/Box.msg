# A rectangle on the ground plan, in m. It may be a line or a point.

float64 x_low
float64 x_high
float64 y_low
float64 y_high
