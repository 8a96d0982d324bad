string task
string kind  # pick or drop
float64 start
float64 end
