int printf(const char *, ...);
long v_gcd(long v_a, long v_b);
long v_pairs(long v_i, long v_j, long v_total);
long v_gcd(long v_a, long v_b) { if ((v_a == v_b)) { return v_a; } else { if ((v_a > v_b)) { long v_a_0 = (v_a - v_b);
return v_gcd(v_a_0, v_b); } else { long v_b_1 = (v_b - v_a);
return v_gcd(v_a, v_b_1); } } }
long v_pairs(long v_i, long v_j, long v_total) { if ((v_i == (long)0UL)) { return v_total; } else { if ((v_j == (long)0UL)) { long v_i_2 = (v_i - (long)1UL);
return v_pairs(v_i_2, (long)1800UL, v_total); } else { long v_g_3 = v_gcd(v_i, v_j); long v_j_4 = (v_j - (long)1UL);
long v_total_5 = (v_total + v_g_3);
return v_pairs(v_i, v_j_4, v_total_5); } } }
int main(void) { printf("%ld\n", v_pairs((long)1800UL, (long)1800UL, (long)0UL)); }
