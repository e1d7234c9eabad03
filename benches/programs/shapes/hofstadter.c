int printf(const char *, ...);
long v_female(long v_n);
long v_male(long v_n);
long v_female(long v_n) { if ((v_n == (long)0UL)) { return (long)1UL; } else { long v_m_0 = (v_n - (long)1UL);
long v_inner_1 = v_female(v_m_0);
long v_outer_2 = v_male(v_inner_1);
return (v_n - v_outer_2); } }
long v_male(long v_n) { if ((v_n == (long)0UL)) { return (long)0UL; } else { long v_m_3 = (v_n - (long)1UL);
long v_inner_4 = v_male(v_m_3);
long v_outer_5 = v_female(v_inner_4);
return (v_n - v_outer_5); } }
int main(void) { printf("%ld\n", v_female((long)200UL)); }
