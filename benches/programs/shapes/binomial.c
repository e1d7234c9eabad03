int printf(const char *, ...);
long v_choose(long v_n, long v_k);
long v_choose(long v_n, long v_k) { if (((v_k == (long)0UL) ? 1 : (v_k == v_n))) { return (long)1UL; } else { long v_n1_0 = (v_n - (long)1UL); long v_k1_1 = (v_k - (long)1UL);
long v_with_2 = v_choose(v_n1_0, v_k1_1); long v_without_3 = v_choose(v_n1_0, v_k);
return (v_with_2 + v_without_3); } }
int main(void) { printf("%ld\n", v_choose((long)30UL, (long)15UL)); }
