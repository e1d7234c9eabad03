int printf(const char *, ...);
long v_remainder(long v_a, long v_b);
long v_prime(long v_n, long v_d);
long v_count(long v_n, long v_total);
long v_remainder(long v_a, long v_b) { if ((v_a < v_b)) { return v_a; } else { long v_a_0 = (v_a - v_b);
return v_remainder(v_a_0, v_b); } }
long v_prime(long v_n, long v_d) { if (({ long v_square_1 = (v_d * v_d); (v_square_1 > v_n); })) { return (long)1UL; } else { if (({ long v_r_2 = v_remainder(v_n, v_d); (v_r_2 == (long)0UL); })) { return (long)0UL; } else { long v_d_3 = (v_d + (long)1UL);
return v_prime(v_n, v_d_3); } } }
long v_count(long v_n, long v_total) { if ((v_n < (long)2UL)) { return v_total; } else { long v_p_4 = v_prime(v_n, (long)2UL); long v_n_5 = (v_n - (long)1UL);
long v_total_6 = (v_total + v_p_4);
return v_count(v_n_5, v_total_6); } }
int main(void) { printf("%ld\n", v_count((long)30000UL, (long)0UL)); }
