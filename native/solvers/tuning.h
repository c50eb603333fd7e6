#pragma once
namespace deblur {
inline float tuning[48] = {};
}
