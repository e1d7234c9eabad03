int printf(const char *, ...);
long v_min(long v_a, long v_b);
long v_max(long v_a, long v_b);
long v_abs(long v_a);
long v_loop(long v_n, long v_x, long v_low, long v_high, long v_sum);
long v_min(long v_a, long v_b) { if ((v_a < v_b)) { return v_a; } else { return v_b; } }
long v_max(long v_a, long v_b) { if ((v_a > v_b)) { return v_a; } else { return v_b; } }
long v_abs(long v_a) { if ((v_a < (long)0UL)) { return ((long)0UL - v_a); } else { return v_a; } }
long v_loop(long v_n, long v_x, long v_low, long v_high, long v_sum) { if ((v_n == (long)0UL)) { long v_range_0 = (v_high - v_low);
return (v_range_0 + v_sum); } else { long v_x_1 = ({ long v_x_2 = (v_x * (long)2862933555777941757UL); (v_x_2 + (long)3037000493UL); }); long v_n_3 = (v_n - (long)1UL);
long v_low_4 = v_min(v_low, v_x_1); long v_high_5 = v_max(v_high, v_x_1); long v_size_6 = v_abs(v_x_1);
long v_sum_7 = ({ long v_capped_8 = v_min(v_size_6, (long)4000000000000000000UL); (v_sum + v_capped_8); });
return v_loop(v_n_3, v_x_1, v_low_4, v_high_5, v_sum_7); } }
int main(void) { printf("%ld\n", v_loop((long)150000000UL, (long)1UL, (long)0UL, (long)0UL, (long)0UL)); }
