int printf(const char *, ...);
long v_even(long v_n);
long v_odd(long v_n);
long v_loop(long v_i, long v_a, long v_b);
long v_even(long v_n) { if ((v_n == (long)0UL)) { return (long)1UL; } else { long v_n_0 = (v_n - (long)1UL);
return v_odd(v_n_0); } }
long v_odd(long v_n) { if ((v_n == (long)0UL)) { return (long)0UL; } else { long v_n_1 = (v_n - (long)1UL);
return v_even(v_n_1); } }
long v_loop(long v_i, long v_a, long v_b) { if ((v_i == (long)0UL)) { return v_a; } else { long v_i_2 = (v_i - (long)1UL); long v_c_3 = (v_a + v_b);
if ((v_c_3 >= (long)100000007UL)) { long v_c_4 = (v_c_3 - (long)100000007UL);
return v_loop(v_i_2, v_b, v_c_4); } else { return v_loop(v_i_2, v_b, v_c_3); } } }
int main(void) { printf("%ld\n", ({ long v_f_5 = v_loop((long)100000000UL, (long)0UL, (long)1UL); ({ long v_parity_6 = v_even(v_f_5); (v_f_5 + v_parity_6); }); })); }
